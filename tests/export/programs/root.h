double root(double square);
