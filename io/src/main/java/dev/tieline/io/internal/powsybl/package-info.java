/** The grid formats that PowSyBl reads, and its networks in our terms. */
@NullMarked
package dev.tieline.io.internal.powsybl;

import org.jspecify.annotations.NullMarked;
