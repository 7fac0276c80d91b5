/** Streams frames through an engine: groups, threads and cancellation. */
@NullMarked
package dev.tieline.estimator.internal.batch;

import org.jspecify.annotations.NullMarked;
