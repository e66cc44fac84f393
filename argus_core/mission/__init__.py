"""The backend protocol, and the one loop that joins Central, the Clients and the record."""
