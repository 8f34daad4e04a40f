"""Results as records, which hold what a program needs to rebuild and check them."""
