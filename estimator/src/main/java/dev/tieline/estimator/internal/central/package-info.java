/** Estimation in one place, on all rows. */
@NullMarked
package dev.tieline.estimator.internal.central;

import org.jspecify.annotations.NullMarked;
