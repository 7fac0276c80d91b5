/**
 * From bad readings to their causes: a branch that is not as the model has it, a split bus, a turned device, a faulty meter.
 * docs/causes.md gives the method.
 */
@NullMarked
package dev.tieline.grid.internal.causes;

import org.jspecify.annotations.NullMarked;
