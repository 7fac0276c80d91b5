/** A faulty channel, for trials of the solvers by areas. */
@NullMarked
package dev.tieline.estimator.internal.transport;

import org.jspecify.annotations.NullMarked;
