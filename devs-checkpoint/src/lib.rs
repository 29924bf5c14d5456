//! Saves a DEVS run to a file and restores it.
