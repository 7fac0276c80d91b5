/**
 * The kernel's machinery, for Tieline's other modules only: it may change in any release.
 *
 * <p>States are held in blocks of two, in elimination order. A <em>slot</em> is a position in that order: block j has
 * slots 2j and 2j + 1. Nothing here checks its arguments; the public types do.
 */
@NullMarked
package dev.tieline.kernel.internal;

import org.jspecify.annotations.NullMarked;
