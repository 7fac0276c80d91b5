/** What the meters determine, and whether readings and results are plausible. */
@NullMarked
package dev.tieline.grid.internal.diagnostics;

import org.jspecify.annotations.NullMarked;
