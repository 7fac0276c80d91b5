<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.tieline</groupId>
    <artifactId>tieline</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>tieline-twins</artifactId>
  <description>Writes the kernel's vector loops from its plain ones. The kernel's build runs the source file itself.</description>

  <properties>
    <tieline.module>dev.tieline.twins</tieline.module>
    <maven.install.skip>true</maven.install.skip>
  </properties>
</project>
