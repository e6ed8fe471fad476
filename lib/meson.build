subdir('format')
subdir('exslt')
subdir('api')
