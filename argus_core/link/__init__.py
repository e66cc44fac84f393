"""What passes between Central and the Clients, and what delays or drops it."""
