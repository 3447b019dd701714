"""What one request may ask for, and what the host allows this process."""
