/**
 * The network as it is calculated: every voltage and current as a linear combination of unknowns.
 *
 * <p>A state holds the real and imaginary part of each <em>unknown</em> in turn: see {@code Topology}.
 */
@NullMarked
package dev.tieline.grid.internal.network;

import org.jspecify.annotations.NullMarked;
