/** The nonlinear equations: powers, magnitudes and angles. */
@NullMarked
package dev.tieline.grid.internal.ac;

import org.jspecify.annotations.NullMarked;
