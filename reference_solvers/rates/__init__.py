"""The references for a rate. They spend the budget and read off the raw rates; none asks for a least power."""
