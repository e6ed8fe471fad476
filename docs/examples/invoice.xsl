<?xml version="1.0" encoding="UTF-8"?>
<!-- An invoice as an HTML page: its items by amount, the tax at each rate, and the total. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="UTF-8" doctype-system="about:legacy-compat"/>
  <xsl:strip-space elements="invoice seller buyer address"/>

  <xsl:param name="title" select="'Invoice'"/>
  <!-- In per cent, off every item. -->
  <xsl:param name="discount" select="0"/>

  <xsl:key name="items-at-rate" match="item" use="@vat"/>
  <xsl:variable name="money" select="'#,##0.00'"/>

  <xsl:template match="invoice">
    <html lang="en">
      <head>
        <title><xsl:value-of select="concat($title, ' ', @number)"/></title>
      </head>
      <body>
        <h1><xsl:value-of select="concat($title, ' ', @number)"/></h1>
        <p>Issued <xsl:value-of select="@issued"/>, due <xsl:value-of select="@due"/>.</p>
        <xsl:apply-templates select="seller | buyer"/>
        <table>
          <tr><th>Item</th><th>Quantity</th><th><xsl:value-of select="@currency"/></th></tr>
          <xsl:apply-templates select="item">
            <xsl:sort select="@quantity * @price" data-type="number" order="descending"/>
          </xsl:apply-templates>
          <!-- The first item at each rate stands for all of them. -->
          <xsl:apply-templates mode="tax" select="item[generate-id() = generate-id(key('items-at-rate', @vat))]"/>
          <tr class="total">
            <th colspan="2">Total</th>
            <xsl:call-template name="sum">
              <xsl:with-param name="items" select="item"/>
              <xsl:with-param name="net" select="1"/>
            </xsl:call-template>
          </tr>
        </table>
        <xsl:apply-templates select="note"/>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="seller | buyer">
    <address class="{name()}">
      <b><xsl:value-of select="name"/></b>
      <xsl:for-each select="address/line"><br/><xsl:value-of select="."/></xsl:for-each>
    </address>
  </xsl:template>

  <xsl:template match="item">
    <tr id="{@code}">
      <td><xsl:value-of select="."/></td>
      <td><xsl:value-of select="@quantity"/></td>
      <td><xsl:value-of select="format-number(@quantity * @price * (1 - $discount div 100), $money)"/></td>
    </tr>
  </xsl:template>

  <xsl:template match="item" mode="tax">
    <tr>
      <th colspan="2">VAT at <xsl:value-of select="@vat"/>%</th>
      <xsl:call-template name="sum">
        <xsl:with-param name="items" select="key('items-at-rate', @vat)"/>
      </xsl:call-template>
    </tr>
  </xsl:template>

  <!-- A cell with the tax on the items and, if $net is 1, their price too. -->
  <xsl:template name="sum">
    <xsl:param name="items"/>
    <xsl:param name="net" select="0"/>
    <xsl:param name="so-far" select="0"/>
    <xsl:variable name="item" select="$items[1]"/>
    <xsl:choose>
      <xsl:when test="$item">
        <xsl:call-template name="sum">
          <xsl:with-param name="items" select="$items[position() > 1]"/>
          <xsl:with-param name="net" select="$net"/>
          <xsl:with-param name="so-far"
                          select="$so-far + $item/@quantity * $item/@price * ($net + $item/@vat div 100)"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise>
        <td><xsl:value-of select="format-number($so-far * (1 - $discount div 100), $money)"/></td>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="note">
    <p><xsl:copy-of select="node()"/></p>
  </xsl:template>
</xsl:stylesheet>
