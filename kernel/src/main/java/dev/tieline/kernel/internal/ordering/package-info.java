/** Graphs: orderings that keep a factor sparse, and cuts into balanced parts. */
@NullMarked
package dev.tieline.kernel.internal.ordering;

import org.jspecify.annotations.NullMarked;
