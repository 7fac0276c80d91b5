/** The sockets: clients of C37.118 streams, a server of them, and one of HTTP. None of them ever blocks a caller. */
@NullMarked
package dev.tieline.live.internal.net;

import org.jspecify.annotations.NullMarked;
