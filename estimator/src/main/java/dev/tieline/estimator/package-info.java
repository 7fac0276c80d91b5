/**
 * Estimates x from z = Hx + noise + outliers, centrally or by areas. Knows no buses.
 *
 * <p>Prepare a {@link dev.tieline.estimator.LinearEstimator} once, then estimate frames with it.
 */
@NullMarked
package dev.tieline.estimator;

import org.jspecify.annotations.NullMarked;
