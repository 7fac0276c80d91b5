<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.tieline</groupId>
    <artifactId>tieline</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>tieline-examples</artifactId>
  <description>Three ways into the library.</description>

  <properties>
    <tieline.module>dev.tieline.examples</tieline.module>
    <maven.install.skip>true</maven.install.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.tieline</groupId>
      <artifactId>tieline-io</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.ojalgo</groupId>
      <artifactId>ojalgo</artifactId>
    </dependency>
    <dependency>
      <groupId>com.googlecode.matrix-toolkits-java</groupId>
      <artifactId>mtj</artifactId>
    </dependency>
  </dependencies>
</project>
