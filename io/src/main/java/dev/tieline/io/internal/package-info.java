/** Readers and writers, for Tieline's other modules only: they may change in any release. */
@NullMarked
package dev.tieline.io.internal;

import org.jspecify.annotations.NullMarked;
