"""What one window holds, and the jobs that change it."""
