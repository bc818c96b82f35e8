"""What all fits share: their settings, their result, and the way from information to errors."""
