/** One area's part of a grid, and what it agrees on with the others by messages: islands, angles and shared voltages. */
@NullMarked
package dev.tieline.grid.internal.boundary;

import org.jspecify.annotations.NullMarked;
