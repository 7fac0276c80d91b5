/** Three ways into the library, each a short program. */
package dev.tieline.examples;
