package dev.tieline.io.internal.frames;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Writes a NumPy array row by row. The header has room for any number of rows, and gets it on closing. */
public final class NpyWriter implements Closeable {
    public static final int HEADER = 128;

    private final FileChannel channel;
    private final boolean complex;
    private final int columns;
    private final ByteBuffer buffer;
    private long rows;

    /** A row of complex values is given as the real and imaginary part of each in turn. */
    public NpyWriter(Path file, int columns, boolean complex) throws IOException {
        this.columns = columns;
        this.complex = complex;
        buffer = ByteBuffer.allocateDirect(Double.BYTES * columns * (complex ? 2 : 1))
                .order(ByteOrder.LITTLE_ENDIAN);
        channel = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)
                .position(HEADER);
    }

    public void write(double[] row) {
        buffer.clear().asDoubleBuffer().put(row);
        try {
            drain(buffer);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        rows++;
    }

    private void drain(ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            channel.write(bytes);
        }
    }

    /** Of {@link #HEADER} bytes. */
    public static ByteBuffer header(long rows, int columns, boolean complex) {
        String text = "{'descr': '" + (complex ? "<c16" : "<f8") + "', 'fortran_order': False, 'shape': (" + rows + ", "
                + columns + "), }";
        ByteBuffer header = ByteBuffer.allocate(HEADER)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(NpyHeader.MAGIC)
                .put((byte) 1)
                .put((byte) 0)
                .putShort((short) (HEADER - 10));
        return header.put((text + " ".repeat(header.remaining() - 1 - text.length()) + "\n")
                        .getBytes(StandardCharsets.US_ASCII))
                .flip();
    }

    @Override
    public void close() throws IOException {
        try (channel) {
            channel.position(0);
            drain(header(rows, columns, complex));
        }
    }
}
