/** Estimation by areas, for Tieline's other modules only. Areas meet only through a {@code Post}. */
@NullMarked
package dev.tieline.estimator.areas;

import org.jspecify.annotations.NullMarked;
