/** Measurement files, their units, and the choice of zero-injection buses. */
@NullMarked
package dev.tieline.io.internal.meters;

import org.jspecify.annotations.NullMarked;
