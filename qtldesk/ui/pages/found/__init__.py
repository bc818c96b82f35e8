"""The page that finds every trait's QTL, with their table and map."""
