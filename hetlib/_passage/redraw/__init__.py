"""First passage of a walker that draws its rates afresh at the ticks of a Poisson clock."""
