<?xml version="1.0" encoding="UTF-8"?>
<!-- Writes a line of CSV for each item of an invoice. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:output method="text"/>
  <xsl:template match="/">
    <xsl:for-each select="invoice/item">{position()},{@code},{@quantity * @price}&#10;</xsl:for-each>
  </xsl:template>
</xsl:stylesheet>
