/** The nonlinear equations, and Gauss-Newton on them. */
@NullMarked
package dev.tieline.grid.internal.ac;

import org.jspecify.annotations.NullMarked;
