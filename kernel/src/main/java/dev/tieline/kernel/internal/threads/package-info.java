/** The threads that share the work on one frame. */
@NullMarked
package dev.tieline.kernel.internal.threads;

import org.jspecify.annotations.NullMarked;
