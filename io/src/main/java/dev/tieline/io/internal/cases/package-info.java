/** What every format of grid comes to: a network, and the state that its file holds, against which it is tested. */
@NullMarked
package dev.tieline.io.internal.cases;

import org.jspecify.annotations.NullMarked;
