"""EM and ECM at one position, taken apart so that a class can watch them."""
