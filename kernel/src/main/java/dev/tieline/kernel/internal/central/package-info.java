/** The ways of solving a frame with all rows in one place, and the choice among them. */
@NullMarked
package dev.tieline.kernel.internal.central;

import org.jspecify.annotations.NullMarked;
