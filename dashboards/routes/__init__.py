"""The dashboard's addresses, by who uses them. None takes SQL, and only POST changes anything."""
