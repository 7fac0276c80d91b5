package dev.tieline.grid.internal.causes;

/** A hypothesis, and the misfit that it explains in the linearised equations. */
record Ranked(Cause cause, double gain) {}
