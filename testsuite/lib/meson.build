subdir('exslt')
subdir('api')
subdir('xslt')
subdir('limits')
