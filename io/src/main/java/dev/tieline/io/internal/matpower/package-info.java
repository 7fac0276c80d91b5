/** MATPOWER's case files, which are evaluated and never run. */
@NullMarked
package dev.tieline.io.internal.matpower;

import org.jspecify.annotations.NullMarked;
