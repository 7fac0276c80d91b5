/** The one iterative solver, for every loss, linear or not, central or by areas. docs/solver.md derives it. */
@NullMarked
package dev.tieline.kernel.internal.newton;

import org.jspecify.annotations.NullMarked;
