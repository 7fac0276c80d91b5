/** The Python package's Java half. It works on NumPy's own memory, so that Python has nothing to do for each frame or reading. It is no public API. */
@NullMarked
package dev.tieline.bridge.internal;

import org.jspecify.annotations.NullMarked;
