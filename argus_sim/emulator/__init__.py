"""The twin behind the real wire protocols. It shares no protocol code with the driver that it tests."""
