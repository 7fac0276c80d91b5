/**
 * State estimation of balanced power grids: the entry point for power engineers.
 *
 * <p>Prepare a {@link dev.tieline.grid.StateEstimator} from a {@link dev.tieline.grid.Network} and its {@link
 * dev.tieline.grid.Meter}s, then estimate frames of readings. Quantities are per unit and angles are in degrees. Buses,
 * branches and meters are numbered from 0 in the order of their lists.
 */
@NullMarked
package dev.tieline.grid;

import org.jspecify.annotations.NullMarked;
