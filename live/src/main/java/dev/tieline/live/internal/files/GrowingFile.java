package dev.tieline.live.internal.files;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A new file that is appended to without a buffer, and can be taken back to where it was last whole. One owner. */
final class GrowingFile implements Closeable {
    private final FileChannel channel;
    private long length;
    private long whole;

    GrowingFile(Path file) throws IOException {
        channel = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
    }

    void append(ByteBuffer bytes) throws IOException {
        int count = bytes.remaining();
        overwrite(length, bytes);
        length += count;
    }

    void overwrite(long position, ByteBuffer bytes) throws IOException {
        long at = position;
        while (bytes.hasRemaining()) {
            at += channel.write(bytes, at);
        }
    }

    void commit() {
        whole = length;
    }

    void rollBack() throws IOException {
        length = whole;
        channel.truncate(whole);
    }

    @Override
    public void close() throws IOException {
        try (channel) {
            channel.force(false);
        }
    }
}
