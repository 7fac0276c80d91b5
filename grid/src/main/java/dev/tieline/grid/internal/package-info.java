/**
 * The grid's machinery, for Tieline's other modules only: it may change in any release.
 *
 * <p>A state holds the real and imaginary part of each <em>unknown</em> in turn: see {@code Topology}.
 */
@NullMarked
package dev.tieline.grid.internal;

import org.jspecify.annotations.NullMarked;
