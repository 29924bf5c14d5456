//! Reads text, CSV and JSON input for DEVS models as people save it.
