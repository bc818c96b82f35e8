"""What every stage of reading shares: the user's options, remarks, limits and names."""
