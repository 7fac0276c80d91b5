/**
 * From bad readings to their causes: a branch in the other state, a device that is turned, a meter that is scaled or stuck.
 * docs/causes.md gives the method.
 */
@NullMarked
package dev.tieline.grid.internal.causes;

import org.jspecify.annotations.NullMarked;
