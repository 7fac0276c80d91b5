/** The estimator's machinery, for Tieline's other modules only: it may change in any release. */
@NullMarked
package dev.tieline.estimator.internal;

import org.jspecify.annotations.NullMarked;
