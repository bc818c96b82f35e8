"""A trait with a spike, such as the survivors in a study of survival: a binary and a normal part (Broman 2003)."""
