"""What a user's problem is: its functions, their calls, the counter, the log and the adapters."""
