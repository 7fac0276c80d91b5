/** The network that each frame has: what its controls set, which of its islands are dead, and the model that takes it. */
@NullMarked
package dev.tieline.grid.internal.following;

import org.jspecify.annotations.NullMarked;
