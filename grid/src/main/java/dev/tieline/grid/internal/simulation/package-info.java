/** Grids, meters and readings whose truth is known. */
@NullMarked
package dev.tieline.grid.internal.simulation;

import org.jspecify.annotations.NullMarked;
