//! DEVS coupled models that change their own structure.
