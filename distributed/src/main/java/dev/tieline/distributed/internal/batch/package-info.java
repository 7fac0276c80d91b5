/** Frames through sessions: which come next, and how they share rounds. */
@NullMarked
package dev.tieline.distributed.internal.batch;

import org.jspecify.annotations.NullMarked;
