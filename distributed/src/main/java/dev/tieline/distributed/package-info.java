/**
 * Control areas that estimate together as separate processes, each knowing only its own part of the grid.
 * Start at {@link dev.tieline.distributed.ControlArea} and {@link dev.tieline.distributed.AreaEstimator}.
 */
@NullMarked
package dev.tieline.distributed;

import org.jspecify.annotations.NullMarked;
