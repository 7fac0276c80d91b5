/** From meters to equations: which meters count, what is assumed beside them, and the linear models. */
@NullMarked
package dev.tieline.grid.internal.model;

import org.jspecify.annotations.NullMarked;
